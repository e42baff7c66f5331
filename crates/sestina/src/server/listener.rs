//! Accepts connections, and ends those that stall. poem's server has no deadline for headers and no
//! cap on connections.

use std::collections::HashMap;
use std::io;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::task::{AbortHandle, Id, JoinError, JoinSet};
use tokio::time::{MissedTickBehavior, interval};

use super::connection;
use super::tls::Tls;
use super::watch::Watch;
use crate::pipeline::HttpService;

const SWEEP_EVERY: Duration = Duration::from_millis(250);
const BACKLOG: u32 = 4096;

pub(super) async fn bind(host: &str, port: u16) -> io::Result<TcpListener> {
    let listen = |address: SocketAddr| {
        let socket = if address.is_ipv4() {
            TcpSocket::new_v4()
        } else {
            TcpSocket::new_v6()
        }?;
        // On Windows it would let another process take the port.
        socket.set_reuseaddr(cfg!(unix))?;
        socket.bind(address)?;
        socket.listen(BACKLOG)
    };
    let mut outcome = Err(io::Error::other("the name has no address"));
    for address in tokio::net::lookup_host((host, port)).await? {
        outcome = outcome.or_else(|_| listen(address));
    }
    outcome
}

/// Dropping it ends every connection.
pub(super) struct Connections {
    service: HttpService,
    tls: Option<Tls>,
    tasks: JoinSet<()>,
    open: HashMap<Id, (Arc<Watch>, AbortHandle)>,
}

impl Connections {
    pub fn new(service: HttpService, tls: Option<Tls>) -> Self {
        Self {
            service,
            tls,
            tasks: JoinSet::new(),
            open: HashMap::new(),
        }
    }

    pub async fn accept_until(
        &mut self,
        listener: TcpListener,
        stop: impl Future<Output = ()>,
    ) -> io::Result<()> {
        let mut stop = pin!(stop);
        let mut sweeps = interval(SWEEP_EVERY);
        sweeps.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                biased;
                () = &mut stop => break,
                Some(ended) = self.tasks.join_next_with_id() => self.forget(ended),
                _ = sweeps.tick(), if !self.open.is_empty() => self.end_overdue(),
                accepted = listener.accept() => match accepted {
                    Ok((socket, peer)) => self.add(socket, peer),
                    Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
                    // Most likely there is no file descriptor left.
                    Err(cause) => {
                        tracing::warn!(%cause, "can't accept a connection");
                        let pause = Duration::from_millis(if self.make_room() { 1 } else { 100 });
                        tokio::time::sleep(pause).await;
                    }
                },
            }
        }
        // Closing the listener would reset the connections that the kernel has already taken.
        let listener = listener.into_std()?;
        let waiting: Vec<_> = std::iter::from_fn(|| listener.accept().ok())
            .take(BACKLOG as usize)
            .collect();
        drop(listener);
        for (socket, peer) in waiting {
            socket.set_nonblocking(true)?;
            self.add(TcpStream::from_std(socket)?, peer);
        }
        Ok(())
    }

    /// Each connection ends after its next response, or once it is idle.
    pub async fn drain(&mut self) {
        let mut sweeps = interval(SWEEP_EVERY);
        loop {
            tokio::select! {
                ended = self.tasks.join_next_with_id() => match ended {
                    Some(ended) => self.forget(ended),
                    None => return,
                },
                _ = sweeps.tick() => self.end_overdue(),
            }
        }
    }

    fn add(&mut self, socket: TcpStream, peer: SocketAddr) {
        if self.open.len() >= self.service.stages().load.limits.connections && !self.make_room() {
            return tracing::warn!(
                "a connection was refused, since MAX_CONNECTIONS are all at work"
            );
        }
        drop(socket.set_nodelay(true));
        let watch = Arc::new(Watch::new());
        let service = self.service.clone();
        let own_watch = Arc::clone(&watch);
        let task = match self.tls.clone() {
            Some(tls) => self
                .tasks
                .spawn(tls.serve(socket, peer.ip(), service, own_watch)),
            None => self
                .tasks
                .spawn(connection::serve(socket, peer.ip(), service, own_watch)),
        };
        self.open.insert(task.id(), (watch, task));
    }

    fn forget(&mut self, ended: Result<(Id, ()), JoinError>) {
        self.open
            .remove(&ended.map_or_else(|error| error.id(), |(id, ())| id));
    }

    fn end_overdue(&mut self) {
        let limits = &self.service.stages().load.limits;
        // During the delay a gateway still routes here, and may reuse a connection as we close it.
        let is_stopping = self.service.stages().last_requests.is_cancelled();
        let overdue = self
            .open
            .extract_if(|_, (watch, _)| watch.sweep(limits, is_stopping));
        overdue.for_each(|(_, (_, task))| task.abort());
    }

    /// Ends the connections that have waited longest for their clients: several, so that a flood
    /// costs few searches.
    fn make_room(&mut self) -> bool {
        let waiting = self
            .open
            .iter()
            .filter_map(|(id, (watch, _))| Some((watch.waiting()?.1, *id)));
        let mut waiting: Vec<_> = waiting.collect();
        waiting.sort_unstable_by_key(|(since, _)| *since);
        waiting.truncate(self.open.len().div_ceil(32));
        waiting
            .iter()
            .filter_map(|(_, id)| self.open.remove(id))
            .for_each(|(_, task)| task.abort());
        !waiting.is_empty()
    }
}
