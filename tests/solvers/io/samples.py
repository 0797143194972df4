"""A small instance in each format, with the problem that it is."""

SAMPLES = {
    "json": (
        "berth",
        '{\n  "problem": "berth",\n  "berths": [{"id": "Norte"}],\n'
        '  "ships": [{"id": "João", "arrival": 1, "handling": {"Norte": 2}}]\n}\n',
    ),
    "yaml": ("berth", "problem: berth\nberths: 2\nships:\n  - {id: no, arrival: 1, handling: 2}\n"),
    "cordeau": ("berth", "3 2\n4 5 0\n6 0 7\n0 100\n0 100\n1 2 3\n50 60 70\n"),
    "lalla-ruiz": ("berth", "2\n2\n1 2\n0 0\n4 99999\n5 6\n100 100\n50 60\n"),
    "correcher": ("bacap", "20 30 4 2\n5 1 9 1 2 3 4 1 2 6 4\n6 2 12 1 2 3 8 2 2 5\n"),
    "parreno": ("stowage", "N: 3\nR: 2\nC: 2\nseed: 1\n0 1 2\n0 0 1\n0 0 0\n"),
    "kim-park": ("cranes", "[3, 1, 0, 5, 2, 1, 1]\n[12, 5, 20]\n[1, 1, 5]\n[0, 0]\n[1, 4]\n[1, 2]\n"),
}
