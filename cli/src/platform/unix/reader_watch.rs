//! Notices that the pipe on standard output has lost its reader, without writing to it.

use std::io;
use std::os::fd::AsFd;

use tokio::io::Interest;
use tokio::net::unix::pipe;

pub struct ReaderWatch(Option<pipe::Sender>);

impl ReaderWatch {
    pub fn new() -> Self {
        // Unchecked, as the checked form would make standard output non-blocking.
        let watch = |fd| pipe::Sender::from_owned_fd_unchecked(fd).ok();
        let stdout = io::stdout();
        let is_pipe = rustix::fs::fstat(&stdout)
            .is_ok_and(|stat| rustix::fs::FileType::from_raw_mode(stat.st_mode).is_fifo());
        Self(stdout.as_fd().try_clone_to_owned().ok().filter(|_| is_pipe).and_then(watch))
    }

    pub async fn gone(&self) {
        match &self.0 {
            Some(pipe) if until_closed(pipe).await.is_ok() => {}
            _ => std::future::pending().await,
        }
    }
}

async fn until_closed(pipe: &pipe::Sender) -> io::Result<()> {
    if cfg!(target_os = "linux") {
        return pipe.ready(Interest::ERROR).await.map(drop);
    }
    // kqueue reports it only to a writer, which it also wakes whenever there is more room.
    while !pipe.ready(Interest::WRITABLE).await?.is_write_closed() {
        let _ = pipe.try_io(|| Err::<(), _>(io::ErrorKind::WouldBlock.into()));
    }
    Ok(())
}
