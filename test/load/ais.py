"""Encodes AIS messages and NMEA sentences, and simulates a fleet that sends them."""
import functools
import operator
import random

# Each field in order, with its bits. Text has a negative count of characters.
HEAD = "type:6 repeat:2 mmsi:30 "
SIZE = " to_bow:9 to_stern:9 to_port:6 to_starboard:6 "
CLASS_A = HEAD + "status:4 turn:8 speed:10 accuracy:1 lon:28 lat:27 course:12 heading:9 second:6 rest:25"
CLASS_B = HEAD + "reserved:8 speed:10 accuracy:1 lon:28 lat:27 course:12 heading:9 second:6 "
FIELDS = {
    1: CLASS_A, 2: CLASS_A, 3: CLASS_A,
    4: HEAD + "date:40 accuracy:1 lon:28 lat:27 rest:34",
    5: HEAD + "version:2 imo:30 callsign:-7 shipname:-20 shiptype:8" + SIZE + "fix:4 eta:20 draught:8 destination:-20 rest:2",
    8: HEAD + "rest:130",
    9: HEAD + "altitude:12 speed:10 accuracy:1 lon:28 lat:27 rest:52",
    18: CLASS_B + "rest:29",
    19: CLASS_B + "regional:4 shipname:-20 shiptype:8" + SIZE + "rest:11",
    21: HEAD + "aid:5 name:-20 accuracy:1 lon:28 lat:27 rest:53",
    (24, 0): HEAD + "part:2 shipname:-20",
    (24, 1): HEAD + "part:2 shiptype:8 vendor:42 callsign:-7" + SIZE + "rest:6",
    27: HEAD + "accuracy:1 raim:1 status:4 lon:18 lat:17 speed:6 course:9 rest:2",
}
LAYOUTS = {kind: [(field.split(":")[0], int(field.split(":")[1])) for field in fields.split()]
           for kind, fields in FIELDS.items()}
ARMOUR = "0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVW`abcdefghijklmnopqrstuvw"


def payload(message):
    """The characters and the fill bits. Values are in the message's own units, and those left out are zero."""
    number = bits = 0
    for name, width in LAYOUTS[(24, message["part"]) if message["type"] == 24 else message["type"]]:
        if width < 0:
            for letter in message.get(name, "").ljust(-width, "@"):
                number, bits = number << 6 | ord(letter) % 64, bits + 6
        else:
            number, bits = number << width | message.get(name, 0) % (1 << width), bits + width
    fill = -bits % 6
    return "".join([ARMOUR[number << fill >> shift & 63] for shift in range(bits + fill - 6, -1, -6)]), fill


def checked(body):
    return f"{body}*{functools.reduce(operator.xor, body.encode(), 0):02X}"


def tags(body):
    return f"\\{checked(body)}\\"


def sentences(message, sequence=1, channel="A", talker="AIVDM", size=60):
    text, fill = payload(message)
    parts = [text[at:at + size] for at in range(0, len(text), size)]
    return ["!" + checked(f"{talker},{len(parts)},{number},{sequence if len(parts) > 1 else ''},{channel},{part},"
                          f"{fill if number == len(parts) else 0}") for number, part in enumerate(parts, 1)]


def sentence(message, **keywords):
    (only,) = sentences(message, **keywords)
    return only


def position(mmsi=219000001, lon=11.25, lat=55.5, sog=7.5, cog=120.5, heading=118, **more):
    return {"type": 1, "mmsi": mmsi, "lon": round(lon * 600000), "lat": round(lat * 600000), "speed": round(sog * 10),
            "course": round(cog * 10), "heading": heading, "status": 15, **more}


def voyage(mmsi=219000001, **more):
    return {"type": 5, "mmsi": mmsi, "imo": 9074729, "callsign": "OX1", "shipname": "ADA", "shiptype": 70, "to_bow": 80,
            "to_stern": 20, "to_port": 7, "to_starboard": 8, "draught": 65, "destination": "KIEL", **more}


def random_messages(seed, count):
    """Of every type that is read, each from a ship of its own, with every field over its range and at its ends."""
    chance = random.Random(seed)

    def text(length):
        # gpsdecode does not drop repeated spaces, nor know placeholders such as NA.
        words = ["".join(chance.choices("ABCXYZ0189[\\]^_!\"#$%&'()*+,./:;<=>?", k=chance.randint(2, 7))) for _ in range(4)]
        return " ".join(words)[:chance.choice([0, 3, length, length])].strip()

    def between(low, high, *specials):
        return chance.choice([low, high, *specials] + [chance.randint(low, high)] * 6)

    for number in range(count):
        kind = chance.choice([1, 2, 3, 5, 18, 19, 24, 24, 27])
        degree, top_speed, circle, no_course = (600, 63, 360, 511) if kind == 27 else (600000, 1023, 3600, 3600)
        yield {
            "type": kind, "mmsi": 219000000 + number, "repeat": chance.randrange(4), "part": chance.randrange(2),
            "status": chance.randrange(16), "turn": chance.randrange(256), "accuracy": chance.randrange(2),
            "lon": between(-180 * degree, 180 * degree, 181 * degree, -1), "lat": between(-90 * degree, 90 * degree, 91 * degree),
            "speed": between(0, top_speed, top_speed - 1), "course": between(0, circle - 1, no_course),
            "heading": between(0, 359, 511), "second": chance.randrange(64), "imo": between(1000000, 9999999, 0),
            "callsign": text(7), "shipname": text(20), "destination": text(20), "shiptype": chance.choice([0, 30, 52, 79]),
            "to_bow": between(0, 255), "to_stern": between(0, 255), "to_port": between(0, 63),
            "to_starboard": between(0, 63), "draught": between(0, 255), "eta": chance.randrange(1 << 20),
        }
