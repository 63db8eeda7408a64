# How a contact went, as the force sensor or the observer has measured it along the wall's normal.
float64 mean_force  # N, over the duration
float64 peak_force  # N, since the approach began
float64 duration  # s for which the tool pressed with half of the commanded force or more
