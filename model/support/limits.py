"""Sizes past which input is refused. All are well above real use."""

MAX_VEHICLES = 200_000
MAX_REQUESTS = 5_000_000
MAX_PLACES = 500_000
MAX_STOPS = 100_000
MAX_ZONES = 1_024
MAX_MINUTES = 31 * 24 * 60
MAX_EXTENT_KM = 2_000
MAX_WINDOW_ROWS = 20_000_000  # rows of a trip file inside the time window, before sampling
MAX_NODES = 500_000
MAX_STREET_POINTS = 10_000_000  # junctions and bends, in an OpenStreetMap extract
MAX_ROAD_ARCS = 100_000_000  # in the hierarchy; a grid of MAX_NODES has a fifth of that
MAX_CONNECTIONS = 20_000_000  # runs between two stops, in the service day of a timetable
MAX_TABLE_BYTES = 20_000_000_000  # CSV and Parquet, which are streamed; unpacked if gzipped
MAX_ARCHIVE_BYTES = 4_000_000_000  # a zip or a workbook, unpacked
MAX_DOCUMENT_BYTES = 1_000_000_000  # GraphML, .osm, GeoJSON, a shapefile or a GeoPackage
MAX_PACKED_OSM_BYTES = 500_000_000  # .osm.pbf, .osm.gz and .osm.bz2
MAX_DEMAND_BYTES = 200_000_000  # a table of origins and destinations, or of places
MAX_SCENARIO_BYTES = 10_000_000
