"""What a study's runs show: criteria, ranks, tests, tables and the verdict."""
