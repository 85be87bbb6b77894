"""The words for the findings of a fit to a wait log."""

from alloc_opt.results.findings import Code

SENTENCES = {
    Code.WAIT_UNEXPLAINED: "No demand explains the wait {f.when}: it changes faster than this capacity, standby share "
    "and no-show rate allow. The sign may be padded, or the ride may run differently then.",
    Code.HOURS_UNREAD: "There is no reading {f.when}, so demand there only joins up the hours around it.",
    Code.WAIT_TOO_SHORT: "The wait {f.when} is too short to pin demand down. It is assumed to ease towards "
    "{f.percent} of capacity, and may be far lower. A column of riders counted would settle it.",
    Code.SIGN_NEVER_MOVES: "{f.minutes}: the same short wait is posted all day. The fit takes that for a real line, "
    "and so a full ride. If it is only the least that the sign shows, demand may be far lower, and the saving not "
    "real. A column of riders counted would settle it.",
    Code.FITTED_ON_WHOLE_SEATS: "On {f.names}, a train's whole seats give the standby line less than its share. The "
    "fit allows for that, as the simulation does.",
    Code.ONLY_IN_TABLE: "Left out, since the log does not have them: {f.times}{f.hint}.",
    Code.ONLY_IN_LOG: "Left out, since the ride table does not have them: {f.times}.",
    Code.NO_CAPACITY: "Left out, since the ride table gives them no capacity: {f.times}.",
    Code.MATCHED_LOOSELY: "Matched these names of the log and the table, though they are spelt differently: {f.times}.",
    Code.NEVER_OPEN: "Left out, since they post no wait on those days: {f.times}.",
    Code.SHARE_ASSUMED: "Today's split is not given for {f.names}, so all seats are assumed to go to the standby line. "
    "If passes take some, give --alpha or a column for it: the demand and any saving depend on it.",
    Code.KEYS_REFITTED: "The fit replaces the ride table's {f.names}.",
    Code.ZEROS_ARE_CLOSED: "The log posts 0 for hours on end, so a wait of 0 was taken to mean closed. If the rides "
    "were running then, give --zeros open.",
    Code.ZEROS_AT_NIGHT: "On {f.names}, nothing says closed at night, but the wait is 0 for hours on end. That was "
    "taken to mean closed. If the ride was running then, give --zeros open.",
    Code.LONG_DAY: "On {f.names}, the day is long, and may include hours in which only the feed was running. "
    "--hours sets the day.",
    Code.HOURS_LEFT_OUT: "Left out the readings in the hours from {f.times}, which are not usually open. --hours sets "
    "the day.",
    Code.HOURS_SELDOM_LOGGED: "The hours from {f.times} were logged on under half of the days. Nothing says that they "
    "were closed on the others, so they count as open. --hours sets the day.",
    Code.RIDERS_BY_READING: "Each count of riders was taken to cover the time until the next one. If it is a rate an "
    "hour, give --riders-per hour.",
    Code.CAPACITY_DOUBTED: "The riders counted behind a long line are far from the capacity given: {f.excesses}. The "
    "count is usually the better capacity.",
    Code.SIGNS_PADDED: "Timed waits are {f.amount} of the posted ones, over {f.against} pairs. The fit takes the sign "
    "as true; --wait-ratio log corrects it.",
    Code.SIGNS_CORRECTED: "Timed waits are {f.amount} of the posted ones, over {f.against} pairs.",
}
