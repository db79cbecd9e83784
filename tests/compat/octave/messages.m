% The engine's errors and warnings arrive, with tiles counted from 1.
ball = struct('tileType', 6, 'abc', [1 0 0], 'Mrem', 1e6);
fail('getHFromTiles_mex({ball, struct(''mrem'', 1)}, [2 0 0])', 'tile 2: .*did you mean Mrem');
fail('getHFromTiles_mex({ball, struct(''dz'', -1)}, [2 0 0])', '^tile 2: .*dtheta, dz');
fail('IterateMagnetization(struct(''color'', ''100%s\n''))', 'tile 1: color is ''100%s\\\\n''');
fail('getHFromTiles_mex(struct(''r0'', @sin), [2 0 0])', 'tile 1: r0 .*function_handle');
fail('getHFromTiles_mex(ball, [2 0 0; NaN 0 0])', 'pts\(2, :\)');
fail('getHFromTiles_mex(5, [2 0 0])', 'tiles must be a struct');
fail('getMagTileType(''prisms'')', 'the names are cylinder, prism');

lastwarn('');
assert(getHFromTiles_mex(ball, [2 0 0], int32(1), int32(1)), [0 0 0]);
[~, id] = lastwarn();
assert(id, 'magtense_cyl:UnmagnetizedWarning');

ball.magnetType = getMagnetType('soft');
IterateMagnetization(ball, getStateFunctionSoftIron(), [], 1e-6, 100);
assert(regexp(lastwarn(), 'tile 1 uses the default steel'), 1);

setenv('MAGTENSE_CYL_PYTHON', fullfile(pwd, 'absent'));
fail('getHFromTiles_mex(ball, [2 0 0])', 'Set the environment variable MAGTENSE_CYL_PYTHON');
disp('passed');
