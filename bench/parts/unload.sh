# shellcheck shell=bash
# otdrv waits until its files are on the disk, so the copy does too.
unload() { otdrv -d "$name/$name" -t20 -c; }
copy_input() { cp -r --reflink=never "$name" copy && sync copy/*; }

for name in MUSIC LEDGER; do
  provide $name
  race empty_targets unload copy_input
  ratio "$name: otdrv -t20 -c against copying" unload copy_input 3
done
