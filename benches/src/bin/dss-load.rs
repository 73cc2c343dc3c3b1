//! Loads a DSS server on loopback with small DigiDoc files, half of them forged, and checks every answer.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use clap::Parser;
use sigsweep_corpus::ddoc::{Container, Content, Signature, Version};
use sigsweep_corpus::{DEFAULT_SEED, Pki};

/// Starts `sigsweep serve`, loads it within its limit and then past it, and prints a table.
#[derive(Parser)]
struct Arguments {
    /// The build of sigsweep to run
    #[arg(long, default_value = "target/release/sigsweep")]
    binary: PathBuf,
    /// How long each round lasts
    #[arg(long, default_value_t = 10)]
    seconds: u64,
}

/// A whole HTTP request, and the result that it must get.
type Probe = (Vec<u8>, &'static str);

#[derive(Default)]
struct Tally {
    latencies: Vec<Duration>,
    refused: usize,
    wrong: usize,
}

fn main() -> Result<()> {
    let (arguments, pki) = (Arguments::parse(), Pki::new(DEFAULT_SEED));
    let trust = arguments.binary.with_file_name("dss-load-trust.pem");
    fs::write(&trust, pki.trust_pem())?;
    let probes: Vec<_> = (0..200).map(|number| probe(&pki, number)).collect();
    let mut command = Command::new(&arguments.binary);
    let mut server = command
        .args(["serve", "--listen", "127.0.0.1:0", "--trust"])
        .arg(trust)
        .stderr(Stdio::piped())
        .spawn()?;
    let mut log = BufReader::new(server.stderr.take().context("the server has no log")?).lines();
    let line = log.next().context("the server did not start")??;
    let outcome = line.strip_prefix("Listening on http://").context(line.clone()).and_then(|address| {
        println!("| clients | answers/s | median ms | 99 % ms | 99.9 % ms | refused | wrong | server MiB |");
        println!("| ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |");
        [8, 8, 256, 8]
            .into_iter()
            .try_for_each(|clients| round(address, &probes, clients, arguments.seconds, server.id()))
    });
    server.kill()?;
    server.wait()?;
    outcome
}

fn probe(pki: &Pki, number: u64) -> Probe {
    let content = Content::Base64(vec![number as u8; 500 + 38 * number as usize]);
    let container = Container::new(Version::V1_3).file("a.bin", content);
    let bytes = container
        .signature(Signature::by(number))
        .signature(Signature::by(number + 1))
        .build(pki);
    let (name, expected) = [
        ("a.bin", "ValidMultiSignatures"),
        ("b.bin", "IncorrectSignature"),
    ][number as usize % 2];
    let document = BASE64_STANDARD.encode(String::from_utf8_lossy(&bytes).replace("a.bin", name));
    let body = serde_json::json!({"inDocs": {"doc": [{"b64Data": {"val": document}}]}}).to_string();
    let head =
        "POST /verify HTTP/1.1\r\nHost: load\r\nContent-Type: application/json\r\nContent-Length";
    (
        format!("{head}: {}\r\n\r\n{body}", body.len()).into(),
        expected,
    )
}

fn round(address: &str, probes: &[Probe], clients: usize, seconds: u64, server: u32) -> Result<()> {
    let end = Instant::now() + Duration::from_secs(seconds);
    let tallies = thread::scope(|scope| {
        let run =
            |client| scope.spawn(move || drive(address, probes.iter().cycle().skip(client), end));
        let threads: Vec<_> = (0..clients).map(run).collect();
        threads
            .into_iter()
            .map(|thread| thread.join().expect("a client does not panic"))
            .collect::<Result<Vec<_>>>()
    })?;
    let mut latencies: Vec<_> = tallies.iter().flat_map(|tally| &tally.latencies).collect();
    latencies.sort_unstable();
    ensure!(!latencies.is_empty(), "no request was answered");
    let [median, high, highest] =
        [500, 990, 999].map(|rank| latencies[latencies.len() * rank / 1000].as_secs_f64() * 1e3);
    let (refused, wrong) = tallies.iter().fold((0, 0), |sums, tally| {
        (sums.0 + tally.refused, sums.1 + tally.wrong)
    });
    let status = fs::read_to_string(format!("/proc/{server}/status"))?;
    let resident = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next());
    let (rate, memory) = (
        latencies.len() as u64 / seconds,
        resident.context("no VmRSS")?.parse::<u64>()? / 1024,
    );
    println!(
        "| {clients} | {rate} | {median:.1} | {high:.1} | {highest:.1} | {refused} | {wrong} | {memory} |"
    );
    ensure!(wrong == 0, "there were wrong answers");
    Ok(())
}

fn drive<'p>(
    address: &str,
    probes: impl Iterator<Item = &'p Probe>,
    end: Instant,
) -> Result<Tally> {
    let connect = || TcpStream::connect(address).map(BufReader::new);
    let (mut stream, mut tally) = (connect()?, Tally::default());
    for (request, expected) in probes.take_while(|_| Instant::now() < end) {
        let started = Instant::now();
        match exchange(&mut stream, request) {
            Some((200, body)) if body.contains(expected) => tally.latencies.push(started.elapsed()),
            // A refusal leaves the request unread, so the connection may be reset before it arrives.
            Some((503, _)) | None => {
                tally.refused += 1;
                thread::sleep(Duration::from_millis(50));
                stream = connect()?;
            }
            Some(_) => tally.wrong += 1,
        }
    }
    Ok(tally)
}

fn exchange(stream: &mut BufReader<TcpStream>, request: &[u8]) -> Option<(u16, String)> {
    stream.get_mut().write_all(request).ok()?;
    let head: Vec<_> = stream
        .lines()
        .map_while(Result::ok)
        .take_while(|line| !line.is_empty())
        .collect();
    let mut body = vec![
        0;
        head.iter()
            .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok())?
    ];
    stream.read_exact(&mut body).ok()?;
    Some((
        head[0].split(' ').nth(1)?.parse().ok()?,
        String::from_utf8(body).ok()?,
    ))
}
