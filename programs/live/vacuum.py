"""A row of rooms for vacuum.asl, as a live environment. docs/theories.md gives the protocol.

Only the dirt in the robot's own room can be seen. With --blind, it does not predict, as a real robot could not.
"""

import json
import sys
from typing import Any, NamedTuple

ROOMS = 3


class House(NamedTuple):
    robot: int
    dirty: list[int]


def after(house: House, action: str, args: list[Any]) -> House:
    if action == "move":
        return house._replace(robot=args[0])
    if action == "suck":
        return house._replace(dirty=[room for room in house.dirty if room != house.robot])
    return house  # sense_act


def situation(house: House) -> dict[str, Any]:
    doors = [room for room in (house.robot - 1, house.robot + 1) if 1 <= room <= ROOMS]
    return {
        "facts": [f"at({house.robot})", f"last({ROOMS})", "dirt" if house.robot in house.dirty else "~dirt"],
        "possible": ["suck", *(f"move({room})" for room in doors)],
        "state": house,
    }


def main() -> None:
    house = House(robot=1, dirty=[1, 3])
    for line in sys.stdin:
        request = json.loads(line)
        reply: dict[str, Any]
        if request["request"] == "start":
            reply = {
                "version": 1,
                "actions": ["move(Room)", "suck"],
                "lookahead": "--blind" not in sys.argv,
                "situation": {**situation(house), "events": ["+!clean"]},
            }
        elif request["request"] == "do":
            house = after(house, request["name"], request["args"])
            reply = situation(house)
        else:
            reply = {"outcomes": [situation(after(House(*request["state"]), request["name"], request["args"]))]}
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
