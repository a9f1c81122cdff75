"""Sizes past which input is refused. All are well above real use."""

MAX_VEHICLES = 200_000
MAX_REQUESTS = 5_000_000
MAX_ZONES = 1_024
MAX_MINUTES = 31 * 24 * 60
MAX_EXTENT_KM = 2_000
