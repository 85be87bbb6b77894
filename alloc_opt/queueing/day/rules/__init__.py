"""The four rules of a day: admission, service, abandonment and waits. A `Scheme` picks one of each."""
