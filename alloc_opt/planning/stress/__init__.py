"""Does a day plan's saving on today's split hold when an assumption is wrong?"""
