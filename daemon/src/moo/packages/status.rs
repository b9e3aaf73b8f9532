//! dns-com-awns-status and dns-com-ben-tfstatus: the status line.

use moomux_wire::mcp::Message;

use super::{Fault, Package, Talk, required};
use crate::session::{Context, Effect};

pub struct Status;

impl Package for Status {
    fn receive(
        &mut self,
        suffix: &str,
        message: &Message,
        _: Talk,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        let text = moomux_wire::strip(match suffix {
            "" => required(message, "text")?,
            "update" => required(message, "content")?,
            _ => return Err(Fault::UnknownMessage),
        });
        cx.emit(Effect::Status((!text.is_empty()).then_some(text)));
        Ok(())
    }
}
