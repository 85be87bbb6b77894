# Tatsu at Six Flags Magic Mountain, as in Kostami, Dasu and Ward (2008), section 5.2.
name: Tatsu
rides:
  - name: Tatsu
    # From the paper: a train of 32 every 72 seconds, one of its demands, and its even split.
    capacity: 1600
    seats: 32
    arrival_rate: 1610
    abandonment_rate: 0.25
    current_alpha: 0.5
    # Assumptions: the paper gives no costs.
    abandonment_cost: 40
    inline_holding_cost: 2
    offline_holding_cost: -2
