# VdeSat's own readings of the standard. Copy this file, and change what another maker reads otherwise.
# Give this file to --readings. Every key may be left out, and the first choice listed for each is the default.
version: 1

# Where a turbo block's padding stands, on Links 19, 22, 23 and 26 (D2): after_tail or before_tail.
padding: after_tail

# The bits of each 8-PSK point, on Links 23 and 27 (D4), anticlockwise from the first point.
# The default is 001 000 100 110 010 011 111 101.
psk8_map: 001 000 100 110 010 011 111 101
# The angle of the first point, where the pilots lie at 45: 0, or any other multiple of 22.5.
psk8_rotation_deg: 0

# What a bulletin board's signature covers (D7):
#   messages            messages 1 to 4, back to back
#   fields              the same without their type bytes
#   zero_padded_bursts  the four bursts that carry them, with zeros after message 1
#   padded_bursts       the same with the padding byte 34 in place of the zeros
#   whole_board         all six messages, with zeros in place of the signature
board_signature: messages

# Which field type 22 leaves out to fit Link 20 (D9): without_satellite or without_session.
ship_notification: without_satellite

# The mask of type 13 (L2).
uplink_ack_mask:
  # Where the latest burst's bit stands: lsb_first (the last byte's lowest bit), msb_first (the first byte's
  # highest bit) or little_endian (the first byte's lowest bit).
  order: lsb_first
  # What a set bit means: lost or received.
  set_bit: lost

# Each of the three masks of type 29.
downlink_ack_mask:
  # Where the bit of a subframe's first fragment stands: lsb_first or msb_first.
  order: lsb_first
  # What a set bit means: lost or received.
  set_bit: lost
