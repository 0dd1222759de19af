"""The benchmark of dlog. Run it with `python3 -m bench`."""
