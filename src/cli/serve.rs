//! `convertible serve`: the calculator.

use std::net::{Ipv4Addr, TcpListener};

use super::{Outcome, SUCCESS, output};
use crate::serve;

#[derive(clap::Args)]
pub struct Arguments {
    /// The port on 127.0.0.1 [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Print the address, and do not open a browser
    #[arg(long)]
    no_open: bool,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let port = arguments.port.unwrap_or(0);
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .map_err(|error| format!("cannot listen on port {port}: {error}; give another --port, or none"))?;
    let address = format!("http://{}/", listener.local_addr()?);
    output::print(format_args!("The calculator is at {address}\nPress Ctrl-C to stop it.\n"))?;
    if !arguments.no_open && open::that_detached(&address).is_err() {
        output::note("note", "no browser could be started; open that address in one");
    }
    serve::run(listener)?;
    Ok(SUCCESS)
}
