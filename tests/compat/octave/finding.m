% One call through each of: the environment variable, the checkout's .venv, the PATH.
box = struct('tileType', 2, 'abc', [1 2 3]);
assert(MagTenseTilesUtil.getVolume(box), 6);
setenv('MAGTENSE_CYL_PYTHON', '');
assert(MagTenseTilesUtil.getVolume(box), 6);
unlink(getenv('OWN'));
assert(MagTenseTilesUtil.getVolume(box), 6);
