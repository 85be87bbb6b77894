# A call centre that offers call-backs. The standby line is the callers on hold, and the virtual
# queue is those who asked to be called back, some of whom no longer answer.
# The model has one fast server, so it counts callers being served too simply for a large team.
# All figures are assumptions.
name: Call centre with call-backs
defaults:
  service_scv: 1            # call lengths vary as much as exponential ones
  inline_wait_cost: 3       # a minute on hold is three times as annoying
  inline_holding_cost: 9    # line charges and goodwill, per caller and hour
  offline_holding_cost: 0.5
  abandonment_rate: 0.5     # a caller stays reachable for two hours, on average
  offline_seat_cost: 0.4    # an outbound call
  current_alpha: 0.8
rides:
  - {name: Sales, arrival_rate: 300, capacity: 300, abandonment_cost: 90}
  - {name: Support, arrival_rate: 612, capacity: 600, abandonment_cost: 30}
  - {name: Billing, arrival_rate: 236, capacity: 240, abandonment_cost: 25}
budgets:
  - {name: outbound calls, of: spend, max: 160}
