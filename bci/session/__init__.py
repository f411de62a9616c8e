"""A visit: the engine, what feeds it, its recording and its replay."""
