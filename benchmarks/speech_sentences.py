"""The sentences of the speech benchmark. None is in ARCTIC, and none has a number or a name."""

# Fixed before the preset was written. Never tune on these.
MEASURED = """
The children walked home after the rain had stopped.
She put the warm bread on the kitchen table.
We need more chairs for the meeting this afternoon.
My brother keeps his bicycle behind the house.
The train leaves the station early in the morning.
Please close the window before you go to bed.
A small boat was moving slowly across the lake.
He forgot to bring his keys to the office.
The doctor told her to drink plenty of water.
They painted the front door a bright shade of green.
Our neighbor grows apples and pears in her garden.
I would like a cup of coffee with milk.
The teacher wrote a long question on the board.
Heavy snow covered the road through the mountains.
You can find the library at the end of this street.
The old man smiled and opened the letter.
Music was playing softly in the next room.
She bought a new coat for the winter.
The dog ran after the ball and jumped over the fence.
It is much too late to change our plans.
Most people in the village work on the farms.
He asked the driver to wait for a few minutes.
The soup needs a little more salt and pepper.
We watched the birds flying south over the river.
Her mother reads the newspaper every evening.
The store was closed when we finally arrived.
Nobody knew the answer to the last question.
A strong wind blew the leaves from the trees.
They are building a bridge near the center of town.
Thank you for helping me carry these boxes.
""".strip().splitlines()

FOR_TUNING = """
The baker sold all of his cakes before noon.
Put your shoes under the bench by the wall.
A young woman was singing beside the fire.
The price of fish has gone up again this year.
He could not remember where he had parked the car.
Fresh flowers stood in a jar on the shelf.
The captain gave the order to raise the sails.
My sister is learning to play the piano.
We should leave now if we want to catch the bus.
The cat sleeps all day on top of the cupboard.
Thick smoke rose from the roof of the factory.
She washed the dishes and swept the floor.
The judge listened carefully to both sides.
Bring a towel if you plan to swim.
The farmer drove his sheep down the narrow path.
I have never seen such a beautiful picture.
The boys threw stones into the empty well.
His voice was too quiet for us to hear.
Sugar and butter make the dough soft.
The plane landed safely despite the fog.
Write your name at the bottom of the page.
The clock in the hall is running fast.
They shared a bowl of rice and beans.
A tall guard stood outside the museum.
The baby laughed at the yellow duck.
Turn left at the church and go up the hill.
Wild horses live on the northern plains.
The nurse gave him a clean shirt to wear.
Good tools make hard work easy.
Everyone enjoyed the journey to the coast.
The thief escaped through a hole in the ceiling.
Cut the rope with a sharp knife.
The moon was hidden behind dark clouds.
Her uncle owns a shop that sells used books.
Do not touch the stove while it is hot.
The team practiced hard for the final game.
Some of the eggs fell out of the basket.
He poured the juice into a large glass.
The valley looks peaceful in the spring.
We paid the bill and went back to the hotel.
""".strip().splitlines()
