"""What is heard of a vessel: its reports, with the faults of real feeds."""

from world import HOUR, KNOT, around

DAY = 24 * HOUR


def true_reports(random, vessel, spacing):
    """Time, place and speed, with the noise of GPS."""
    time = random.uniform(0, spacing)
    for (start, origin), (end, goal) in zip(vessel.path, vessel.path[1:]):
        while time < end:
            velocity = (goal - origin) / (end - start)
            noise = complex(random.gauss(0, 3), random.gauss(0, 3))
            yield [time, origin + velocity * (time - start) + noise, round(abs(abs(velocity) / KNOT + random.gauss(0, 0.08)), 1)]
            time += spacing * random.uniform(0.8, 1.2)


def spells(random, until, every, least, most):
    time = random.expovariate(1 / every)
    while time < until:
        end = time + random.uniform(least, most)
        yield time, end
        time = end + random.expovariate(1 / every)


def make_outages(random, vessel):
    """Of up to ten hours, one in three days. At one call in seven, AIS is also off from just before the berth."""
    outages = list(spells(random, vessel.time, 3 * DAY, HOUR / 2, 10 * HOUR))
    return outages + [(call.berthed - 300, call.cast_off + 300) for call in vessel.calls[1:-1]
                      if call.cast_off - call.berthed > 5 * HOUR and random.random() < 1 / 7]


def add_strays(random, reports, vessel, ports):
    """One report in 300 begins a run of up to three: far off, in some port, or at the last berth. Or it reads zero."""
    index = 0
    while (index := index + 3 + int(random.expovariate(1 / 300))) < len(reports):
        time, place, knots = reports[index]
        kind = random.choice(["far", "port", "berth", "zero"])
        still = 0 if knots is not None and knots < 102 else knots
        if kind == "zero":
            reports[index][2] = still
            continue
        last_port = [call.port for call in vessel.calls if call.berthed <= time][-1]
        wrong = {"far": place + around(random, 20_000, 900_000), "port": random.choice(ports).place, "berth": last_port.place}[kind]
        for report in reports[index:index + random.choice([1, 1, 2, 3])]:
            report[1:] = wrong + around(random, 0, 10), knots if kind == "far" else still


def freeze(random, reports, until):
    """Once in ten days, the feed repeats one report for up to two hours."""
    for start, end in spells(random, until, 10 * DAY, HOUR / 4, 2 * HOUR):
        frozen = [report for report in reports if start <= report[0] < end]
        for report in frozen[1:]:
            report[1:] = frozen[0][1:]


def other_ship(random, until, spacing):
    """It lies 300 to 900 km off, and is heard as often, for up to six hours a day."""
    place = around(random, 300_000, 900_000) + 90_000 + 60_000j
    for time, end in spells(random, until, DAY, HOUR, 6 * HOUR):
        while time < min(end, until):
            yield [time, place + around(random, 0, 10), 0]
            time += spacing * random.uniform(0.8, 1.2)


def hear(random, vessel, ports, spacing, shared):
    """Gives the reports and the outages. Of ten vessels, one sends no speed and one few. One in `shared` has a double."""
    reports = list(true_reports(random, vessel, spacing))
    trait = vessel.mmsi % 10
    for report in reports:
        if trait == 0 or (trait == 3 and random.random() < 0.3):
            report[2] = random.choice([None, 102.3])
    freeze(random, reports, vessel.time)
    add_strays(random, reports, vessel, ports)
    outages = make_outages(random, vessel)
    reports = [report for report in reports if not any(start <= report[0] < end for start, end in outages)]
    if vessel.mmsi % shared == 6 % shared:
        reports += other_ship(random, vessel.time, spacing)
    return reports, outages
