"""A folder for each kind of core. `spec/kind.py` says what a kind owns."""

# The first one that the options ask for is the core's. Each loads on first use.
KINDS = (
    "intlift.kinds.system.kind:SystemKind",
    "intlift.kinds.sampled.kind:SampledKind",
    "intlift.kinds.shared.kind:SharedKind",
    "intlift.kinds.separate.kind:SeparateKind",
    "intlift.kinds.packets.kind:PacketKind",
    "intlift.kinds.undecimated.kind:UndecimatedKind",
    "intlift.kinds.channel.kind:ChannelKind",
    "intlift.kinds.line.kind:LineKind",
)
