"""Another program's result as a source: rebuilt and refined, or taken as it is."""
