"""The page's own lines of help, for settings whose usual line speaks of files or keys."""

HELP = {
    "seed": "The same seed gives the same passengers. Try another before you believe a result.",
    "demand.per_hour": "How many people call in an hour, on average.",
    "demand.minutes": "For how long people call. The run goes on until all have arrived.",
    "demand.warm_up_min": "These first minutes are simulated, but left out of the figures.",
    "fleet.size": "How many vans there are.",
    "fleet.capacity": "How many passengers a van holds.",
    "fleet.speed_kmh": "Of the vans, wherever the map gives no speed.",
    "fleet.start": "depot starts all vans in the centre. random spreads them over the map.",
    "fleet.stop_min": "Each stop takes this long, plus the boarding time of each party.",
    "fleet.shifts": (
        'Groups of vans with their hours, as in [{size = 6, seats = 8, start = "06:30", end ='
        ' "10:00"}]. Blank: all vans work all the time.'
    ),
    "transit.headway_min": "The minutes from one train to the next. With 0, no one waits for one.",
    "transit.speed_kmh": "Where the lines have no timetable.",
    "transit.nearest": "How many stations the dispatcher tries at each end of a trip.",
    "transit.station_min": "The walk from the van to the train, and again on the way out.",
    "dispatch.gamma": (
        "What a van's plan is judged by: 1 is its driving alone, 0 its passengers' time."
    ),
    "dispatch.beta": "A penalty on long plans, which keeps vans free for later calls. 0 is none.",
    "dispatch.tour": (
        "tsppd puts all of a van's stops in a new order for each call. insertion keeps their"
        " order, and fits the new ones in."
    ),
    "dispatch.mode_choice": (
        "fastest compares travel times alone. marginal also counts the real waits and the driving."
        " direct never uses a train."
    ),
    "dispatch.exit_wait_min": "The wait for the second van that the dispatcher reckons with.",
    "dispatch.policy": "cheapest gives each call to the van whose plan gets least worse.",
    "dispatch.promise": (
        "Book the trains and both vans as soon as a trip is requested. automatic does so"
        " whenever a request can be rejected or declined."
    ),
    "dispatch.rechoose_exit": "Choose the exit station again on boarding, by where vans then are.",
    "dispatch.batch_s": "Decide on new calls together, this many seconds apart. Blank: at once.",
    "dispatch.batch_policy": (
        "inclusive serves all that it can now. selective rejects the trips that cost the fleet"
        " most, when vans are short."
    ),
    "dispatch.max_wait_min": "A call is rejected if no van can come this soon. Blank: no limit.",
    "dispatch.max_ride_min": "The longest ride in one van. Blank: no limit.",
    "dispatch.max_ride_factor": "With 1.5, a ride may take half as long again as driving straight.",
    "dispatch.max_ride_extra_min": "Minutes that a ride may take on top of that.",
    "relocation.policy": (
        "Where idle vans go. waiting stays put. busiest chases the busiest zone. myopic gets near"
        " the calls. nonmyopic also keeps queues short. coverage moves only if it pays."
    ),
    "relocation.interval_min": "The minutes from one plan for the idle vans to the next.",
    "relocation.theta": (
        "How much driving empty counts against being near the calls. Higher moves less."
    ),
    "relocation.alpha": "The chance required that a zone's queue is no longer than b.",
    "relocation.b": "The number of people who may queue in a zone.",
    "relocation.drive_weight": "For coverage: the waiting that a minute of driving must save.",
    "region.zones": "Columns and rows, as in 4 x 4. Idle vans are moved from zone to zone.",
    "service.booked_share": "From 0 to 1. With 0.8, 80% of the trips are booked before their time.",
    "service.booked_ahead_min": "A booking is made at least this long before its trip.",
    "service.booked_spread_min": (
        "Each booking is made up to this much earlier still, at random. So bookings do not come"
        " in the order of their trips."
    ),
    "service.arrive_by_share": (
        "Of those who book ahead, from 0 to 1. They say when they must arrive, and are told when"
        " to be ready."
    ),
    "dispatch.reassign": "Each minute, move passengers not yet picked up to a cheaper van.",
    "dispatch.replan": (
        "At each request, move booked passengers between vans, to make room and to drive less."
        " Every promise is kept. It takes longer to simulate."
    ),
    "service.wheelchair_share": "From 0 to 1. With 0.1, one request in ten has a wheelchair user.",
    "fleet.wheelchairs": "In each van, besides its seats. Blank: a wheelchair user takes a seat.",
    "fleet.wheelchair_boarding_min": (
        "The time to get in with a wheelchair, and again to get out. Blank: as for anyone else."
    ),
    "service.area": "Where vans serve, as [west, south, east, north]. Blank: everywhere.",
    "service.must_walk": "Those who are close enough to walk to the train get no van.",
    "service.stops": "Vans stop only at points this many km apart. Blank: at the door.",
    "travellers.choice": (
        "accept goes as the dispatcher says. logit weighs the offer against walking, driving and"
        " staying away."
    ),
    "travellers.scale_per_min": "The higher, the more people take the way that suits them best.",
    "travellers.decline_by_wait": (
        "By the wait that is quoted. With [[5, 0.12], [30, 0.24]], 12% decline a wait of 5 minutes,"
        " and 24% one of 30."
    ),
    "travellers.cancel_by_wait": "They accept, and cancel later. Try [[5, 0.07], [30, 0.21]].",
    "travellers.no_show_by_wait": "They accept, and are not there. Try [[5, 0.02], [30, 0.06]].",
}
