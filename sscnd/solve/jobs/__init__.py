"""The searches of a study, done in other processes or on a cluster. These start quickly: they load no tables."""
