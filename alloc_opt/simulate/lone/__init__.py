"""A ride on its own, in steady state or through a day. It follows the park's rules, several times as fast."""
