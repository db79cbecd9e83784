function stateFunction = getDefaultMagStatStateFunction()
%GETDEFAULTMAGSTATSTATEFUNCTION A state function to fill in.
%   T is 1 x nT in kelvin; H is nH x 1 and M is nT x nH, both in A/m.
stateFunction = struct('nT', int32(1), 'nH', int32(1), 'T', 0, 'H', 0, 'M', 0);
end
