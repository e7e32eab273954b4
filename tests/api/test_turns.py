import asyncio

from caterpillar.api.turns import MOST_SHARED_TURNS, MOST_TURNS, MOST_TURNS_EACH, Turns


def test_busy_callers_leave_turns_for_those_who_have_none():
    async def scene():
        turns = Turns()

        async def ask(*callers):
            tasks = [asyncio.create_task(turns.take(caller)) for caller in callers]
            await asyncio.wait(tasks, timeout=0.01)
            return tasks

        def served(tasks):
            return sum(task.done() for task in tasks)

        busy = [await ask(*[name] * 10) for name in "abc"]
        assert list(map(served, busy)) == [MOST_TURNS_EACH, MOST_TURNS_EACH, 1]
        crowd = await ask(*range(20))
        room = MOST_TURNS - MOST_SHARED_TURNS - 1
        assert served(crowd) == room
        crowd[room].cancel()
        await asyncio.wait([crowd[room]])
        turns.give_back("a")
        await crowd[room + 1]
        assert (served(crowd), served(busy[0])) == (room + 2, MOST_TURNS_EACH)

    asyncio.run(asyncio.wait_for(scene(), 30))
