# Four headliners with money to spend: on passes, which need staff to scan them, and on extra
# capacity, such as a faster dispatch. Waits are limited, and each line gets whole seats.
#
# Facts: capacity and seats are published design figures. Everything else is an assumption.
name: Headliners with a money budget
defaults:
  abandonment_rate: 0.5
  abandonment_cost: 20
  inline_holding_cost: 3
  offline_holding_cost: -2
  offline_seat_cost: 0.05       # for each pass offered
  extra_capacity_cost: 2.5      # for each added rider an hour
  max_inline_wait_minutes: 40
  max_offline_wait_minutes: 40
  current_alpha: 0.75
rides:
  - {name: Tatsu,         capacity: 1600, seats: 32, arrival_rate: 1680, extra_capacity_max: 40}
  - {name: X2,            capacity: 1600, seats: 28, arrival_rate: 1720, extra_capacity_max: 60}
  - {name: Goliath,       capacity: 1600, seats: 30, arrival_rate: 1640, current_alpha: 0.7}
  - {name: Full Throttle, capacity: 800,  seats: 18, arrival_rate: 850,  extra_capacity_max: 20, extra_capacity_cost: 4,
     current_alpha: 0.5}
budgets:
  - {name: operations, of: spend, max: 450}
  - {name: walkways, of: offline_queue, max: 500, rides: [Tatsu, X2, Goliath]}
whole_seats: true
