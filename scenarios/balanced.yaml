# The balanced case of Kostami, Dasu and Ward (2008), section 6: demand equals capacity.
# The closed form gives a standby share of 2/3. All figures are assumptions, chosen for illustration.
name: The paper's balanced case
rides:
  - name: Balanced ride
    arrival_rate: 1600
    capacity: 1600
    abandonment_rate: 0.5
    abandonment_cost: 20
    inline_holding_cost: 2
    offline_holding_cost: -2
    current_alpha: 0.5
