berths: berths.csv
tides: tides.csv
buffer: 1        # hours between two ships at a berth
bad_rows: skip   # plan without the rows that cannot be read, and list them
