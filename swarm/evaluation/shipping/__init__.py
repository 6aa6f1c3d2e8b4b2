"""Carrying a user's function to another process, so that it gives there what it gives here.

`shipment` makes a `parcel`. The other process imports the user's modules from the parcel's sources
(`importer`), lays the caller's values over those that differ (`attributes`), and takes on the
caller's `surroundings`. A script cannot be imported, so it is rebuilt from its values (`pickler`);
if an import fails there, so is every module. No such scheme is complete: see `crosscheck`.
"""
