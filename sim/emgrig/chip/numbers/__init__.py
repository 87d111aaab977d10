"""The numbers by which the chip's parts name each other, as the device pack spells them.

The source is ATSAML21E18B.atdf in Microchip's SAML21 device pack; each table names its place in that file.
The E part lacks TC2 and TC3, whose numbers are from Microchip's C headers for the ATSAML21J18B.
"""
