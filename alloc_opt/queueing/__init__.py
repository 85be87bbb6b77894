"""The formulas of Kostami, Dasu and Ward in users' units, and their extension to a day."""
