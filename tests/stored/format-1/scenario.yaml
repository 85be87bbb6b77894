format: 1
name: Every key
defaults: {abandonment_rate: 0.25, abandonment_cost: 40, inline_holding_cost: 6, offline_holding_cost: -2}
rides:
  - {name: Plain, arrival_rate: 1600, capacity: 1600, current_alpha: 0.5}
  - name: Full
    arrival_rate: 820
    capacity: 800
    inline_wait_cost: 2
    offline_wait_cost: 1.5
    arrival_scv: 1.2
    service_scv: 0.1
    seats: 16
    alpha_min: 0.1
    alpha_max: 0.9
    current_alpha: 0.75
    offline_seat_cost: 0.05
    extra_capacity_max: 40
    extra_capacity_cost: 2
    max_inline_wait_minutes: 40
    max_offline_wait_minutes: 60
    max_abandonment_probability: 0.3
    demand: [1.2, 1]
    opening_queue: 30
budgets:
  - {name: passes, of: offline_seats, max: 1000}
  - {name: money, of: spend, max: 60, rides: [Full]}
whole_seats: true
day: {opens: "09:30", period_minutes: 30, demand: [1.1, 0.9], max_alpha_step: 0.5}
