# What a direct simulation can vary, and a net cannot. At these values none has any effect.
params:
  inspection_month: 1
  inspect_after_events: false
  repair_after_events: false  # for a basin: cleaning after every event
  repair_share: 1             # of the deposit removed, or of the scour mended
  misread_chance: 0           # that an inspection is one state off
  as_in_papers: false         # true spares a structure under repair, as the net does
  frequency_trend: 0          # growth a year: 0.01 is about 1 %
  size_trend: 0
