"""The console’s first page: the subjects, their visits and how they have learnt."""
