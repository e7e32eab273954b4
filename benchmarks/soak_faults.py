"""The faults. Each takes the rig, the ledger and a random generator, and says where it struck."""

import json
import os
import resource
import shutil
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import httpx
import psutil

from benchmarks.soak_ledger import CORPUS, SEGMENT, UNITS_PER_SOUND
from benchmarks.soak_rig import kill, until

IN_A_JOB = ["analysis", "curves' commit", "half-stored units", "units' commit", "job's end"]


def kill_worker(rig, ledger, random):
    with rig.gate(point := random.choice(IN_A_JOB)) as arrival:
        for _ in range(2):
            ledger.send(ledger.new_sound()).raise_for_status()
        arrival()
        kill(rig.workers())
        ledger.look_for_half_made_units()
    return point


def kill_api(rig, ledger, random):
    """The workers and the database lose their parent, and a new server starts at once."""
    ledger.send(ledger.new_sound()).raise_for_status()
    sound, point = ledger.new_sound(channels=8), random.choice(["body", "upload's commit"])
    if point == "body":
        request = rig.http.build_request(
            "POST", "/v1/sounds", files={"file": sound}, data={"corpus": CORPUS}
        )
        head = "".join(f"{key}: {value}\r\n" for key, value in request.headers.items())
        with socket.create_connection((request.url.host, request.url.port)) as stream:
            stream.sendall(f"POST /v1/sounds HTTP/1.1\r\n{head}\r\n".encode())
            stream.sendall(request.read()[: random.randrange(len(sound[1]))])
            time.sleep(0.1)
            rig.server.kill()
    else:
        with _sending(ledger) as send, rig.gate(point) as arrival:
            send(sound)
            arrival()
            rig.server.kill()
    rig.server.wait()
    rig.serve()
    ledger.send(sound).raise_for_status()
    return point


def kill_database(rig, ledger, random):
    """Under the running server, which is not restarted."""
    point = random.choice(["upload's commit", "curves' commit", "units' commit"])
    sound, postmaster = ledger.new_sound(), rig.postmaster()
    with _sending(ledger) as send:
        with rig.gate(point) as arrival:
            send(sound)
            backend = psutil.Process(arrival())
            whole = [postmaster, *postmaster.children()]
            victims = random.choice([[postmaster], [backend], whole])
            if not (is_racing := random.random() < 0.5):
                kill(victims)
        if is_racing:  # The commit has been let go, and may or may not reach the disk.
            time.sleep(random.uniform(0, 0.002))
            kill(victims)
    # Sessions outlive a kill for a moment, and recovery has only begun once all have gone.
    until(lambda: not any(map(_is_alive, whole[1:])), "the old sessions to end")
    until(lambda: ledger.send(sound).is_success, "the server to recover")
    return point


def fill_storage(rig, ledger, random):
    """By a limit on the size of files, which needs neither root nor a mount."""
    # The API keeps a large upload in a temporary file before it stores it.
    small, large = ledger.new_sound(), ledger.new_sound(channels=8)
    stored = set(rig.home.glob("blobs/*/*"))
    with _without_room([psutil.Process(rig.server.pid)], random.randrange(20_000, 150_000)):
        for sound in (small, large):
            refusal = ledger.send(sound)
            assert (refusal.status_code, "no room" in refusal.text) == (503, True), refusal.text
    assert set(rig.home.glob("blobs/*/*")) == stored, "A refused upload left a file."
    ledger.doomed.add(small[0])
    with _without_room(until(rig.workers, "a worker"), random.randrange(1000, 10_000)):
        ledger.send(small).raise_for_status()
        error = ledger.settle()[small[0]]["error"]
    assert "no room" in error["detail"], error
    ledger.doomed.remove(small[0])
    ledger.send(small).raise_for_status()
    return "upload and analysis"


def interrupt_add(rig, ledger, random):
    """Ctrl-C, and then the same command again."""
    folder, sounds = ledger.new_folder(3)
    arguments = ("add", folder, "--corpus", CORPUS, "--segment", SEGMENT)
    with rig.gate(point := random.choice(["upload's commit", *IN_A_JOB])) as arrival:
        command = rig.start(*arguments)
        arrival()
        os.killpg(command.pid, signal.SIGINT)
    assert "the same command goes on" in rig.finish(command, 130)
    rig.finish(rig.start(*arguments, "--server", rig.http.base_url))
    for sound in sounds:
        ledger.accept(sound)
    return point


def serve_and_add_at_once(rig, ledger, random):
    """How every soak begins, on its empty home."""
    folder, (sound,) = ledger.new_folder(1)
    command = rig.start("add", folder, "--corpus", CORPUS, "--segment", SEGMENT)
    time.sleep(random.uniform(0, 0.3))
    rig.serve()
    rig.finish(command)
    ledger.accept(sound)
    rig.build_gates()
    return "first start"


def add_twice_at_once(rig, ledger, random):
    """The same sound into the same new corpus, on another empty home."""
    home, (folder, _) = rig.folder / "another", ledger.new_folder(1)
    arguments = ("add", folder, "--corpus", CORPUS, "--segment", SEGMENT)
    first = rig.start(*arguments, home=home)
    time.sleep(random.uniform(0, 0.3))
    for command in (rig.start(*arguments, home=home), first):
        rig.finish(command)
    units = rig.finish(rig.start("units", "--corpus", CORPUS, "--json", home=home))
    assert len(json.loads(units)) == UNITS_PER_SOUND, units
    shutil.rmtree(home)
    return "first start"


def delete_while_synthesising(rig, ledger, random):
    """The target is a copy of the sound that goes, so its units are the ones chosen."""
    corpus, (kept, going) = f"for-{random.random():.8f}", (ledger.new_sound() for _ in range(2))
    for sound in (kept, going):
        ledger.send(sound, corpus).raise_for_status()
    going_id = ledger.settle()[going[0]]["id"]
    # With other bytes than the sound's, so that the target does not keep its file.
    target = rig.http.post("/v1/targets", files={"file": ("t.wav", going[1][:-4] + bytes(4))})
    with rig.gate(point := random.choice(["selecting", "rendering"])) as arrival:
        request = {"target_id": target.json()["id"], "corpus": corpus}
        asked = rig.http.post("/v1/syntheses", json=request).raise_for_status().json()
        arrival()
        rig.http.delete(f"/v1/sounds/{going_id}").raise_for_status()
    del ledger.accepted[going[0]]
    job = rig.http.get(f"/v1/jobs/{asked['job']['id']}", params={"wait": 60}).json()
    assert job["status"] == "succeeded", job
    address = f"/v1/syntheses/{asked['synthesis']['id']}"
    assert {unit["sound"] for unit in rig.http.get(address).json()["units"]} == {kept[0]}
    return point


def add_deadly_file(rig, ledger, random):
    """Stands in for a file that crashes a decoder: every worker that takes it is killed."""
    sound = ledger.new_sound()
    ledger.doomed.add(sound[0])
    with rig.gate("analysis") as arrival:
        ledger.send(sound).raise_for_status()
        for _ in range(3):
            backend = arrival()
            kill(rig.workers())
            # It would take the database two seconds to notice.
            rig.rows("SELECT pg_terminate_backend(%s)", backend)
        error = ledger.settle()[sound[0]]["error"]
    assert "died each of the 3 times" in error["detail"], error
    return "analysis"


@contextmanager
def _sending(ledger):
    """Gives a function that uploads in the background, to a server that may die."""

    def send(sound):
        with suppress(httpx.TransportError):
            ledger.send(sound)

    with ThreadPoolExecutor(1) as pool:
        sent = []
        yield lambda sound: sent.append(pool.submit(send, sound))
        for upload in sent:
            upload.result()


@contextmanager
def _without_room(processes, size):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    for process in processes:
        process.rlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        for process in processes:
            process.rlimit(resource.RLIMIT_FSIZE, usual)


def _is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False
