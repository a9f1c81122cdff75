from bimodal.model.transit.words import TransitWords


def test_a_sentence_is_put_in_words_for_buses_but_keys_and_files_keep_their_names():
    sentence = "Trains: 2 min on the platform, in trains.csv, by transit.station_min. A train."
    assert TransitWords()(sentence) == sentence
    assert TransitWords(buses_only=True)(sentence) == (
        "Buses: 2 min at the stop, in trains.csv, by transit.station_min. A bus."
    )
