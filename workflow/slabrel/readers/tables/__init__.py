"""Tables of measurements, as text or as spreadsheets."""
