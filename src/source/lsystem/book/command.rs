//! What a symbol tells the turtle to do.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Command {
    #[default]
    Nothing,
    Draw,
    Move,
    /// Turns one of H, L and U towards another, by their places in the frame.
    Turn(u8, u8),
    TurnBack,
    Level,
    Width,
    /// Multiplies the step by the length factor to this power.
    Scale(i8),
    NextColor,
    Color(u8),
    Open,
    Corner,
    Close,
    Cut,
    Save,
    Restore,
}

impl Command {
    /// Which symbols step is up to each system.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "+" => Self::Turn(0, 1),
            "-" => Self::Turn(1, 0),
            "^" | "∧" => Self::Turn(0, 2),
            "&" => Self::Turn(2, 0),
            "/" => Self::Turn(1, 2),
            "\\" => Self::Turn(2, 1),
            "|" => Self::TurnBack,
            "$" => Self::Level,
            "!" => Self::Width,
            ">" => Self::Scale(1),
            "<" => Self::Scale(-1),
            "'" | "’" | "‘" | "′" => Self::NextColor,
            "{" => Self::Open,
            "." => Self::Corner,
            "}" => Self::Close,
            "%" => Self::Cut,
            "[" => Self::Save,
            "]" => Self::Restore,
            _ => Self::Color(name.strip_prefix('C')?.parse().ok()?),
        })
    }

    pub fn is_step(self) -> bool {
        matches!(self, Self::Draw | Self::Move)
    }

    pub fn is_bracket(self) -> bool {
        matches!(self, Self::Save | Self::Restore | Self::Open | Self::Close)
    }

    pub fn leaves_the_plane(self) -> bool {
        matches!(self, Self::Turn(2, _) | Self::Turn(_, 2))
    }
}
