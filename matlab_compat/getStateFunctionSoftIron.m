function stateFunction = getStateFunctionSoftIron(~)
%GETSTATEFUNCTIONSOFTIRON A stand-in for MagTense's steel table.
%   M/H is 2900 at first and M saturates at 1.73e6 A/m. The knee differs from MagTense's,
%   so iterating a tile that uses this curve gives a warning.
stateFunction = asStateFunction(callEngine('getStateFunctionSoftIron'));
end
