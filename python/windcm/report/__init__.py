"""What a run shows to people: the HTML report, its plots, and alarms.csv."""
