//! Numbers as seven bits a byte, the lowest first.

#[inline]
pub fn write(mut number: u64, out: &mut Vec<u8>) {
    while number > 0x7f {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// Takes a number from the start of `bytes`.
pub fn read<T: TryFrom<u64>>(bytes: &mut &[u8]) -> Option<T> {
    let (mut number, mut shift) = (0, 0);
    loop {
        let byte = *bytes.split_off_first()?;
        number |= u64::from(byte & 0x7f).checked_shl(shift)?;
        if byte < 0x80 {
            return number.try_into().ok();
        }
        shift += 7;
    }
}
