# Three attractions that each take one guest at a time, and offer a return time in place of the line.
# Each is a true single server, so none has `seats`. All figures are assumptions.
name: One guest at a time
defaults:
  service_scv: 0.5          # some guests take longer than others
  inline_wait_cost: 2       # a minute standing is twice as annoying as a minute roaming
  inline_holding_cost: 6
  offline_holding_cost: -1
  abandonment_rate: 0.25    # a pass holder gives up after four hours, on average
  offline_seat_cost: 0.4    # the text message that calls a guest back
  current_alpha: 0.7
rides:
  - {name: Body slide,  arrival_rate: 244, capacity: 240, abandonment_cost: 60}
  - {name: Speed slide, arrival_rate: 306, capacity: 300, abandonment_cost: 40}
  - {name: Zip line,    arrival_rate: 182, capacity: 180, abandonment_cost: 80}
budgets:
  - {name: messages, of: spend, max: 150}
