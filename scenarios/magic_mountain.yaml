# Twelve coasters at Six Flags Magic Mountain on a busy day.
#
# Facts: capacity and seats are the published design figures, as listed in the public table
# coaster_db.csv (GitHub, zgrkrtl/rollercoasterdb).
# Assumptions: demand, the no-show rate, all costs, today's split and the pass budget.
name: Magic Mountain
defaults:
  abandonment_rate: 0.5       # a pass holder gives up after two hours, on average
  abandonment_cost: 20        # goodwill lost with each no-show
  inline_holding_cost: 3      # an hour spent standing in line
  offline_holding_cost: -2    # a roaming guest spends money
  current_alpha: 0.75         # today most rides give a quarter of their seats to passes
rides:
  - {name: Tatsu,                 capacity: 1600, seats: 32, arrival_rate: 1680}
  - {name: X2,                    capacity: 1600, seats: 28, arrival_rate: 1700}
  - {name: Goliath,               capacity: 1600, seats: 30, arrival_rate: 1660, current_alpha: 0.7}
  - {name: The Riddler's Revenge, capacity: 1610, seats: 32, arrival_rate: 1660}
  - {name: Full Throttle,         capacity: 800,  seats: 18, arrival_rate: 870,  current_alpha: 0.5}
  - {name: Scream,                capacity: 1440, seats: 32, arrival_rate: 1490}
  - {name: Viper,                 capacity: 1700, seats: 28, arrival_rate: 1530}
  - {name: Ninja,                 capacity: 1600, seats: 28, arrival_rate: 1500}
  - {name: The New Revolution,    capacity: 1400, seats: 20, arrival_rate: 1450}
  - {name: Apocalypse,            capacity: 1000, seats: 22, arrival_rate: 1030, current_alpha: 0.5}
  - {name: Gold Rusher,           capacity: 1750, seats: 30, arrival_rate: 1400, current_alpha: 0.7}
  - {name: Canyon Blaster,        capacity: 200,  seats: 12, arrival_rate: 170}
budgets:
  - {name: passes, of: offline_seats, max: 5000}    # today's split uses 4,693 an hour
whole_seats: true
