//! The DOS code pages that line art is drawn in. The web never took them up, so `encoding_rs` lacks them.

#[derive(Debug, PartialEq, Eq)]
pub struct CodePage {
    pub number: &'static str,
    /// The characters of the bytes from 128 up.
    upper: &'static str,
}

static CODE_PAGES: [CodePage; 3] = [
    CodePage {
        number: "437",
        upper: "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒ\
            áíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
            └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀\
            αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}",
    },
    CodePage {
        number: "850",
        upper: "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒ\
            áíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
            └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀\
            ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}",
    },
    CodePage {
        number: "852",
        upper: "ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×č\
            áíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐\
            └┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀\
            ÓßÔŃńňŠšŔÚŕŰýÝţ´\u{ad}˝˛ˇ˘§÷¸°¨˙űŘř■\u{a0}",
    },
];

impl CodePage {
    /// `name` is in lower case.
    pub fn named(name: &str) -> Option<&'static Self> {
        let name = name.replace(['-', '_'], "");
        let prefixes = ["cp", "ibm", "dos", "oem", ""];
        let is_named =
            |page: &&Self| name.strip_suffix(page.number).is_some_and(|it| prefixes.contains(&it));
        CODE_PAGES.iter().find(is_named)
    }

    pub fn decode(&self, bytes: &[u8]) -> String {
        let upper: Vec<char> = self.upper.chars().collect();
        let character =
            |&byte: &u8| byte.checked_sub(128).map_or(byte.into(), |at| upper[usize::from(at)]);
        bytes.iter().map(character).collect()
    }

    pub fn encode(&self, character: char) -> Option<u8> {
        (128..=255).zip(self.upper.chars()).find(|it| it.1 == character).map(|it| it.0)
    }
}
