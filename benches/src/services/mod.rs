//! The rows for services: many channels between tasks, on both of tokio's schedulers.

mod kinds;
mod shapes;

use crate::harness::{Harness, Work, ours, peer};
use kinds::*;
use shapes::Service;

/// The same for everyone, so that starting the tasks weighs the same.
const WORK: Work = Work::Operations(100_000);

pub fn run(harness: &mut Harness) {
    for (scheduler, runtime) in &crate::tasks::schedulers() {
        for service in Service::ALL {
            macro_rules! row {
                ($family:literal, $own:literal: $ours:ty, $($name:literal: $peer:ty),+) => {
                    let contenders = vec![
                        ours($own, |n| service.run::<$ours>(runtime, n)),
                        $(peer($name, |n| service.run::<$peer>(runtime, n)),)+
                    ];
                    harness.row(&format!("{}/{scheduler}/{}", $family, service.name()), WORK, contenders);
                };
            }
            row!("services", "channel": Ours, "kanal": Kanal, "crossfire": Crossfire, "tachyonix": Tachyonix,
                 "tokio": Tokio, "flume": Flume, "async-channel": AsyncChannel);
            row!("services/tokio", "drop-in": OurTokio, "tokio": Tokio);
            row!("services/flume", "drop-in": OurFlume, "flume": Flume);
            row!("services/async-channel", "drop-in": OurAsyncChannel, "async-channel": AsyncChannel);
        }
    }
}
