"""Measuring personalisation and closed-loop driving on people that the model has not seen."""
