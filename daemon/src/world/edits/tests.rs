use std::time::Duration;

use tokio::sync::oneshot;

use super::context::Upload;
use super::*;
use crate::dialect::{DialectId, Wording};
use crate::session::EditOrigin;
use crate::world::draft::DraftFiles;
use crate::world::testing::{MemoryFiles, MemoryStorage};

struct Rig {
    edits: Edits,
    storage: MemoryStorage,
    files: MemoryFiles,
    now: Time,
}

impl Rig {
    /// With one edit, number 1, whose text is `a`.
    fn with(reference: &str) -> Self {
        let (storage, files) = Default::default();
        let mut rig = Self { edits: Edits::new("moo"), storage, files, now: Time(0) };
        rig.receive(reference, "a");
        rig
    }

    /// Returns the uploads that the call asked for.
    fn call(&mut self, call: impl FnOnce(&mut Edits, &mut Context)) -> Vec<Upload> {
        let Self { edits, storage, files, now } = self;
        let mut cx = Context { now: *now, wall: *now, storage, files, actions: Vec::new() };
        call(edits, &mut cx);
        let upload = |action| if let Action::Upload(upload) = action { Some(upload) } else { None };
        cx.actions.into_iter().filter_map(upload).collect()
    }

    fn first(&mut self, call: impl FnOnce(&mut Edit, &mut Context)) -> Vec<Upload> {
        self.call(|edits, cx| call(&mut edits.all[0], cx))
    }

    fn receive(&mut self, reference: &str, line: &str) {
        let origin = EditOrigin { reference: reference.into(), ..EditOrigin::default() };
        let incoming = IncomingEdit { name: reference.into(), origin, lines: vec![line.into()] };
        let wording = Wording::default();
        self.call(|edits, cx| {
            edits.receive(incoming, wording.dialect(DialectId::default()), None, cx)
        });
    }

    fn info(&self) -> &EditInfo {
        self.edits.all[0].info()
    }

    fn draft(&self) -> Option<String> {
        self.files.read(&self.info().path).ok().map(|draft| draft.text)
    }

    /// Saves as an editor would, and has the watcher report it.
    fn save(&mut self, text: &str) -> Vec<Upload> {
        self.files.write(&self.info().path, text).unwrap();
        self.report_save()
    }

    fn report_save(&mut self) -> Vec<Upload> {
        self.first(|edit, cx| edit.saved(cx.files.read(&edit.info().path), None, cx))
    }
}

#[test]
fn a_save_is_uploaded_once_and_our_own_writing_never() {
    let mut rig = Rig::with("#1:rub");
    assert!(rig.report_save().is_empty());
    assert_eq!(rig.save("b\r\n")[0].text, "b\n");
    assert!(rig.report_save().is_empty());
}

#[test]
fn whoever_waits_hears_how_the_upload_ended() {
    let mut rig = Rig::with("#1:rub");
    let (waiter, mut answer) = oneshot::channel();
    let upload = rig.first(|edit, cx| edit.put("b", waiter, cx).unwrap()).remove(0);
    rig.first(|edit, cx| edit.upload_began(upload, Ok(()), cx));
    assert!(answer.try_recv().is_err());
    rig.call(Edits::disconnected);
    assert_eq!(rig.info().state, EditState::Unknown);
    assert_eq!(answer.try_recv().unwrap(), Ok(rig.info().clone().into()));
}

#[test]
fn the_servers_copy_does_not_replace_unsent_work() {
    let mut rig = Rig::with("#1:rub");
    rig.files.write(&rig.info().path, "mine\n").unwrap();
    rig.receive("#1:rub", "theirs");
    assert_eq!((rig.info().state, rig.draft()), (EditState::Unsent, Some("mine\n".into())));
    rig.first(|edit, cx| _ = edit.restore(3, cx).unwrap());
    assert_eq!(rig.draft(), Some("theirs\n".into()));
    rig.first(|edit, cx| assert_eq!(edit.text(Some(2), cx).unwrap(), "mine\n"));
}

#[test]
fn a_letter_goes_only_on_the_players_word_and_only_once() {
    let mut rig = Rig::with("@@sendmail");
    assert!(rig.save("Dear Bo\n").is_empty());
    let send = |edit: &mut Edit, cx: &mut Context| edit.send(oneshot::channel().0, cx).unwrap();
    let upload = rig.first(send).remove(0);
    rig.first(|edit, cx| edit.upload_began(upload, Ok(()), cx));
    assert!(rig.first(send).is_empty());
}

#[test]
fn a_draft_that_the_disk_refused_is_written_later_and_the_stale_one_is_not_sent() {
    let mut rig = Rig::with("#1:rub");
    rig.files.is_full.set(true);
    rig.receive("#1:rub", "newer");
    assert!(rig.report_save().is_empty());
    assert_eq!(rig.edits.deadline(), Some(rig.now + Duration::from_secs(2)));

    rig.files.is_full.set(false);
    rig.now = rig.edits.deadline().unwrap();
    rig.call(Edits::tick);
    assert_eq!((rig.draft(), rig.edits.deadline()), (Some("newer\n".into()), None));
}

#[test]
fn at_the_limit_the_stalest_edit_without_work_makes_room() {
    let mut rig = Rig::with("#1:rub");
    let upload = rig.save("work\n").remove(0);
    rig.first(|edit, cx| edit.upload_began(upload, Err("no connection".into()), cx));
    for number in 2..=MAX_OPEN + 1 {
        rig.now = rig.now + Duration::from_secs(1);
        rig.receive(&format!("#{number}:rub"), "a");
    }
    assert_eq!(Vec::from_iter(rig.edits.list(true).iter().map(|info| info.id)), [EditId(2)]);
}
