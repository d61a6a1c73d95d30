//! What programs do with many channels, each of them mostly empty. Every shape checks its own sum.

use super::kinds::Kind;
use crate::harness::nanos_each;
use crate::payload::sum_below;
use std::sync::Arc;
use std::time::Instant;
use testkit::Rng;
use tokio::runtime::Runtime;
use tokio::task::{JoinHandle, spawn};

#[derive(Clone, Copy)]
pub enum Service {
    /// Actors pass messages on to each other at random.
    Mesh { actors: usize, messages: u64 },
    /// The same, and each actor's `select!` also listens to two channels that stay idle.
    Selecting { actors: usize, messages: u64 },
    /// Clients call one server, each call with a new channel for its reply.
    Calls { clients: u64, capacity: usize },
    /// A long pipeline. An operation is one message through one stage.
    Stages { stages: u64, capacity: usize },
    /// Senders press on one receiver.
    FanIn { senders: u64, capacity: usize },
    /// Channels are opened to a new task, carry a few messages, and are dropped.
    Sessions { at_once: u64, messages: u64, capacity: usize },
}

impl Service {
    pub const ALL: [Self; 12] = [
        Self::Mesh { actors: 200, messages: 24 },
        Self::Mesh { actors: 1000, messages: 60 },
        Self::Selecting { actors: 200, messages: 24 },
        Self::Selecting { actors: 1000, messages: 60 },
        Self::Calls { clients: 12, capacity: 16 },
        Self::Calls { clients: 64, capacity: 128 },
        Self::Stages { stages: 30, capacity: 2 },
        Self::Stages { stages: 200, capacity: 6 },
        Self::FanIn { senders: 60, capacity: 4 },
        Self::FanIn { senders: 150, capacity: 32 },
        Self::Sessions { at_once: 20, messages: 6, capacity: 4 },
        Self::Sessions { at_once: 1000, messages: 12, capacity: 16 },
    ];

    pub fn name(self) -> String {
        match self {
            Self::Mesh { actors, .. } => format!("mesh-{actors}"),
            Self::Selecting { actors, .. } => format!("selecting-{actors}"),
            Self::Calls { clients, .. } => format!("calls-{clients}"),
            Self::Stages { stages, .. } => format!("stages-{stages}"),
            Self::FanIn { senders, .. } => format!("fan-in-{senders}"),
            Self::Sessions { at_once, .. } => format!("sessions-{at_once}"),
        }
    }

    /// Nanoseconds for each message or call, starting and ending the tasks included.
    pub fn run<K: Kind>(self, runtime: &Runtime, operations: u64) -> f64 {
        let (_inside, start) = (runtime.enter(), Instant::now());
        let share = |among: u64| operations.div_ceil(among);
        let service = match self {
            Self::Mesh { actors, messages } => {
                spawn(mesh::<K, false>(actors, messages, share(messages)))
            }
            Self::Selecting { actors, messages } => {
                spawn(mesh::<K, true>(actors, messages, share(messages)))
            }
            Self::Calls { clients, capacity } => {
                spawn(calls::<K>(clients, capacity, share(clients)))
            }
            Self::Stages { stages, capacity } => {
                spawn(pipeline::<K>(stages, capacity, share(stages)))
            }
            Self::FanIn { senders, capacity } => {
                spawn(fan_in::<K>(senders, capacity, share(senders)))
            }
            Self::Sessions { at_once, messages, capacity } => {
                spawn(sessions::<K>(at_once, messages, capacity, share(at_once * messages)))
            }
        };
        let done = runtime.block_on(service).unwrap();
        nanos_each(start.elapsed(), done)
    }
}

async fn total(tasks: Vec<JoinHandle<u64>>) -> u64 {
    let mut sum = 0;
    for task in tasks {
        sum += task.await.unwrap();
    }
    sum
}

async fn count_up<K: Kind>(sender: K::Sender<u64>, count: u64) {
    for message in 0..count {
        K::send(&sender, message).await;
    }
}

async fn add_up<K: Kind>(mut receiver: K::Receiver<u64>) -> u64 {
    let mut sum = 0;
    while let Some(message) = K::recv(&mut receiver).await {
        sum += message;
    }
    sum
}

/// A message is the number of hops that it has left. A mailbox can hold them all, so none deadlocks.
async fn mesh<K: Kind, const SELECTS: bool>(actors: usize, messages: u64, hops: u64) -> u64 {
    const STOP: u64 = u64::MAX;
    let (senders, receivers): (Vec<_>, Vec<_>) =
        (0..actors).map(|_| K::open::<u64>(messages as usize)).unzip();
    let (senders, (finish, mut finished)) = (Arc::new(senders), K::open::<u64>(messages as usize));
    let tasks = Vec::from_iter(receivers.into_iter().zip(1..).map(|(mut mailbox, seed)| {
        let (senders, finish) = (senders.clone(), finish.clone());
        spawn(async move {
            let (mut rng, mut handled) = (Rng(seed), 0);
            let mut idle = SELECTS.then(|| Box::new([K::open::<u64>(1), K::open(1)]));
            loop {
                let message = match idle.as_deref_mut() {
                    Some([(_, stop), (_, config)]) if SELECTS => {
                        select::<K>(stop, config, &mut mailbox).await
                    }
                    _ => K::recv(&mut mailbox).await,
                };
                match message.unwrap() {
                    STOP => return handled,
                    1 => K::send(&finish, 0).await,
                    left => K::send(&senders[rng.below(actors)], left - 1).await,
                }
                handled += 1;
            }
        })
    }));
    for first in 0..messages as usize {
        K::send(&senders[first], hops).await;
    }
    for _ in 0..messages {
        K::recv(&mut finished).await.unwrap();
    }
    for actor in 0..actors {
        K::send(&senders[actor], STOP).await;
    }
    assert_eq!(total(tasks).await, messages * hops, "wrong checksum");
    messages * hops
}

/// As in most actors, the channels that control it come first.
async fn select<K: Kind>(
    stop: &mut K::Receiver<u64>,
    config: &mut K::Receiver<u64>,
    mailbox: &mut K::Receiver<u64>,
) -> Option<u64> {
    tokio::select! {
        biased;
        _ = K::recv(stop) => None,
        _ = K::recv(config) => None,
        message = K::recv(mailbox) => message,
    }
}

async fn calls<K: Kind>(clients: u64, capacity: usize, each: u64) -> u64 {
    let (server, mut requests) = K::open::<(u64, K::Sender<u64>)>(capacity);
    spawn(async move {
        while let Some((question, reply)) = K::recv(&mut requests).await {
            K::send(&reply, question).await;
        }
    });
    let client = |server: K::Sender<_>| async move {
        let mut sum = 0;
        for question in 0..each {
            let (reply, mut answer) = K::open(1);
            K::send(&server, (question, reply)).await;
            sum += K::recv(&mut answer).await.unwrap();
        }
        sum
    };
    let tasks = Vec::from_iter(vec![server; clients as usize].into_iter().map(client).map(spawn));
    assert_eq!(total(tasks).await, clients * sum_below(each), "wrong checksum");
    clients * each
}

async fn pipeline<K: Kind>(stages: u64, capacity: usize, messages: u64) -> u64 {
    let (source, mut last) = K::open::<u64>(capacity);
    for _ in 1..stages {
        let (output, next) = K::open(capacity);
        let mut input = std::mem::replace(&mut last, next);
        spawn(async move {
            while let Some(message) = K::recv(&mut input).await {
                K::send(&output, message).await;
            }
        });
    }
    spawn(count_up::<K>(source, messages));
    assert_eq!(add_up::<K>(last).await, sum_below(messages), "wrong checksum");
    stages * messages
}

async fn fan_in<K: Kind>(senders: u64, capacity: usize, each: u64) -> u64 {
    let (sender, receiver) = K::open(capacity);
    for sender in vec![sender; senders as usize] {
        spawn(count_up::<K>(sender, each));
    }
    assert_eq!(add_up::<K>(receiver).await, senders * sum_below(each), "wrong checksum");
    senders * each
}

async fn sessions<K: Kind>(at_once: u64, messages: u64, capacity: usize, each: u64) -> u64 {
    let one_after_another = |_| async move {
        let mut sum = 0;
        for _ in 0..each {
            let (sender, receiver) = K::open(capacity);
            let session = spawn(add_up::<K>(receiver));
            count_up::<K>(sender, messages).await;
            sum += session.await.unwrap();
        }
        sum
    };
    let tasks = Vec::from_iter((0..at_once).map(one_after_another).map(spawn));
    assert_eq!(total(tasks).await, at_once * each * sum_below(messages), "wrong checksum");
    at_once * each * messages
}
