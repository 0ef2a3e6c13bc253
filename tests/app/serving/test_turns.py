import subprocess
import sys

#: In a new interpreter, as the test's own has threads and must not fork.
SCRIPT = """
import asyncio, os, signal
from beamcore_app.server.turns import Turns

turns = Turns(2)
turns.share_with_forks()
holding, say_holding = os.pipe()

async def hold():
    async with turns.take():
        os.write(say_holding, b"!")
        signal.alarm(120)
        signal.pause()

async def take():
    async with turns.take():
        pass

async def wait_for_the_forks_place():
    async with turns.take():
        waiting = asyncio.ensure_future(take())
        await asyncio.sleep(0.2)
        was_waiting = not waiting.done()
        os.kill(fork, signal.SIGKILL)
        await asyncio.wait_for(waiting, 60)
        assert was_waiting

if not (fork := os.fork()):
    asyncio.run(hold())
os.read(holding, 1)
asyncio.run(wait_for_the_forks_place())
"""


def test_a_process_that_dies_in_its_turn_gives_its_place_back():
    subprocess.run([sys.executable, "-c", SCRIPT], check=True)
