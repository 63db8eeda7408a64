"""Sweep a side force without any file, and read each flight as a table."""

from tingh_control import simulate

for newtons in (2, 6, 10):
    scenario = {
        "duration": 6,
        "reference": {"times": [0], "positions": [[0, 0, 1]]},
        "push": {"times": [1, 3], "forces": [[0, 0, 0], [0, newtons, 0]]},
    }
    table = simulate(scenario, vehicle="lab").table()  # pandas.DataFrame(table) takes it
    end = table["time"] > 5
    print(
        f"{newtons:2} N: it asks for {table['desired_wrench_fy'][end].mean():5.1f} N,",
        f"at a cant of {table['cant_angle'][end].mean():.2f} rad,",
        f"with a margin of {table['margin'][end].mean():.1f} N",
    )
