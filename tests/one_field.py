"""Reading and writing a file that holds a single field."""

from waveext_core._files import fields_to_bytes, read_fields, write_fields


def read_field(file, name=None, **options):
    (field,) = read_fields(file, name, several=False, streamed=False, **options)
    return field


def write_field(field, path):
    write_fields([field], path)


def field_to_bytes(field, name):
    return fields_to_bytes([field], name)
