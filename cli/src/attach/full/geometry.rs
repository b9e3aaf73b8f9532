//! Areas of the terminal, counted in cells from its top left.

use crate::attach::terminal::Position;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Rect {
    pub x: u16,
    pub y: u16,
    pub width: u16,
    pub height: u16,
}

/// A count of cells as the terminal's coordinates have it.
pub fn cells(count: usize) -> u16 {
    count.try_into().unwrap_or(u16::MAX)
}

impl Rect {
    pub fn sized(width: u16, height: u16) -> Self {
        Self { x: 0, y: 0, width, height }
    }

    pub fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0
    }

    pub fn right(self) -> u16 {
        self.x + self.width
    }

    pub fn bottom(self) -> u16 {
        self.y + self.height
    }

    pub fn contains(self, Position { x, y }: Position) -> bool {
        (self.x..self.right()).contains(&x) && (self.y..self.bottom()).contains(&y)
    }

    pub fn rows(self) -> impl Iterator<Item = Self> {
        (self.y..self.bottom()).map(move |y| Self { y, height: 1, ..self })
    }

    /// From the left of this area to the right of one that follows it on the same rows.
    pub fn extended_to(self, next: Self) -> Self {
        Self { width: next.right().saturating_sub(self.x), ..self }
    }

    /// Cuts up to `count` columns off the left, and returns them. The other sides have the like.
    pub fn cut_left(&mut self, count: u16) -> Self {
        let cut = Self { width: count.min(self.width), ..*self };
        (self.x, self.width) = (cut.right(), self.width - cut.width);
        cut
    }

    pub fn cut_right(&mut self, count: u16) -> Self {
        let kept = self.cut_left(self.width.saturating_sub(count));
        std::mem::replace(self, kept)
    }

    pub fn cut_top(&mut self, count: u16) -> Self {
        let cut = Self { height: count.min(self.height), ..*self };
        (self.y, self.height) = (cut.bottom(), self.height - cut.height);
        cut
    }

    pub fn cut_bottom(&mut self, count: u16) -> Self {
        let kept = self.cut_top(self.height.saturating_sub(count));
        std::mem::replace(self, kept)
    }
}
