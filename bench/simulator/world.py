"""What truly happens: ports, and vessels that call, sail, anchor and meet. Places are metres east and north."""

import math
from dataclasses import dataclass, field

HOUR = 3600
KNOT = 1852 / HOUR


@dataclass
class Port:
    name: str
    place: complex
    is_outline: bool


@dataclass
class Call:
    port: Port
    entered: float
    berthed: float
    cast_off: float
    left: float = math.inf


@dataclass
class Vessel:
    mmsi: int
    knots: float
    path: list = field(default_factory=list)  # of (time, place), with straight lines between
    calls: list = field(default_factory=list)

    @property
    def time(self):
        return self.path[-1][0]

    @property
    def place(self):
        return self.path[-1][1]

    def sail(self, place, knots):
        self.path.append((self.time + abs(place - self.place) / (knots * KNOT), place))

    def stay(self, seconds, drift=0):
        self.path.append((self.time + seconds, self.place + drift))


def around(random, least, most):
    angle = random.uniform(0, 2 * math.pi)
    return random.uniform(least, most) * complex(math.cos(angle), math.sin(angle))


def towards(start, goal, metres):
    return start + (goal - start) / abs(goal - start) * metres


def degrees(place):
    latitude = 55 + place.imag / 111_320
    return 10 + place.real / (111_600 * math.cos(math.radians(latitude))), latitude


def make_ports(random):
    """Twelve harbours 60 km apart. Every third is an outline, and every third has a neighbour within 4 km."""
    ports = []
    for number in range(12):
        place = complex(number % 4, number // 4) * 60_000 + around(random, 0, 8000)
        ports.append(Port(f"port {number}", place, number % 3 == 0))
        if number % 3 == 1:
            ports.append(Port(f"port {number} east", place + around(random, 2500, 4000), False))
    return ports


def call_at(random, vessel, port):
    """One call in ten is under an hour, and one in six follows a wait at anchor."""
    berth = port.place + around(random, 0, 900)
    if not vessel.path:
        vessel.path.append((0, berth))
    else:
        if random.random() < 1 / 6:
            vessel.sail(towards(port.place, vessel.place, 12_000) + around(random, 0, 2000), vessel.knots)
            vessel.stay(random.uniform(1, 8) * HOUR, around(random, 0, 100))
        vessel.sail(towards(port.place, vessel.place, 3000), vessel.knots)
    entered = vessel.time
    if vessel.place != berth:
        vessel.sail(towards(berth, vessel.place, 300), 6)
        vessel.sail(berth, 1.5)
    berthed = vessel.time
    vessel.stay(random.uniform(0.5, 1) * HOUR if random.random() < 0.1 else random.uniform(1, 20) * HOUR)
    vessel.calls.append(Call(port, entered, berthed, vessel.time))


def put_out(vessel, heading_for):
    call = vessel.calls[-1]
    vessel.sail(towards(vessel.place, heading_for, 300), 1.5)
    vessel.sail(towards(call.port.place, heading_for, 4000), 6)
    call.left = vessel.time


def open_water(random, ports):
    while True:
        place = complex(random.uniform(-30_000, 210_000), random.uniform(-30_000, 150_000))
        if all(abs(place - port.place) > 20_000 for port in ports):
            return place


def voyage(random, vessel, ports):
    """One in five goes straight through another port without stopping. Some return to the port that they left."""
    home = vessel.calls[-1].port
    goal = random.choice(ports)
    passed = [port for port in ports if min(abs(port.place - end.place) for end in (home, goal)) > 30_000]
    waypoint = random.choice(passed).place + around(random, 0, 2000) if random.random() < 0.2 else open_water(random, ports)
    put_out(vessel, waypoint)
    vessel.sail(waypoint, vessel.knots)
    call_at(random, vessel, goal)


def meet(random, pair, ports):
    """Gives the time of an encounter, or None for a meeting that is too short or too distant to be one."""
    place = open_water(random, ports)
    kind = random.choice(["encounter"] * 4 + ["short", "distant"])
    places = [place, place + (around(random, 1200, 2000) if kind == "distant" else around(random, 30, 200))]
    for vessel, own in zip(pair, places):
        put_out(vessel, own)
        vessel.sail(own, vessel.knots)
    start = max(vessel.time for vessel in pair)
    seconds = (random.uniform(0.3, 1) if kind == "short" else random.uniform(3, 6)) * HOUR
    drift = around(random, 0, 0.8 * KNOT * seconds)
    for vessel in pair:
        if vessel.time < start:
            vessel.stay(start - vessel.time)
        vessel.stay(seconds, drift)
        call_at(random, vessel, random.choice(ports))
    return (start, start + seconds) if kind == "encounter" else None


def make_pair(random, mmsi, ports, seconds):
    """Two vessels that end in port after that time, and their encounters."""
    pair = [Vessel(mmsi + number, random.uniform(8, 20)) for number in range(2)]
    encounters = []
    for vessel in pair:
        call_at(random, vessel, random.choice(ports))
    while min(vessel.time for vessel in pair) < seconds:
        if random.random() < 0.25:
            encounters.append(meet(random, pair, ports))
        else:
            voyage(random, min(pair, key=lambda vessel: vessel.time), ports)
    return pair, [(mmsi, mmsi + 1, *times) for times in encounters if times]
